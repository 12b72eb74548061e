subdir('core')
subdir('bench')
