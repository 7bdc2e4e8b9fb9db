ldf_samples = declare_dependency(
  compile_args: '-DSAMPLES="@0@"'.format(meson.project_source_root() / '../shared/samples/ldf'),
)

unit_tests += {
  'ldf-model': [files('fixture.c', 'model.c'), [ldf, ldf_samples, textfile]],
  'ldf-syntax': [files('fixture.c', 'syntax.c'), ldf],
  'ldf-value': [files('fixture.c', 'value.c'), ldf],
}
