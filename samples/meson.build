samples = declare_dependency(dependencies: core)
