ui = declare_dependency(dependencies: [core, dependency('gimpui-2.0', include_type: 'system')])
