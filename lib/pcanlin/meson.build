pcanlin_sources = files('text.c')

pcanlin_static = static_library('pcanlin-internal', pcanlin_sources, include_directories: lib_include)
pcanlin = declare_dependency(link_with: pcanlin_static, include_directories: lib_include)
