# Compiles the languages in LINGUAS. tools/translations keeps them in step with the sources.
import('i18n').gettext('light-field', install_dir: plugin_dir / 'locale')
