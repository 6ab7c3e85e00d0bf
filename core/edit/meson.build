core_sources += files(
  'history.c',
  'mark.c',
  'mask-image.c',
  'mask.c',
  'open.c',
  'project-load.c',
  'project-save.c',
  'project.c',
  'schema.c',
  'shape.c',
  'spelling.c',
  'stroke.c',
)
