ui_sources += files(
  'editor-note-tool.c',
  'ink.c',
  'missed-note.c',
  'note-drag.c',
  'note-tool.c',
  'paint.c',
  'partials.c',
  'shape.c',
)
