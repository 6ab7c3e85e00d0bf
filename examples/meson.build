# tests/install builds these against the installed library. Here they are kept in step with it.
foreach example : ['render-project', 'round-trip', 'stream-filter']
  executable(example, example + '.c',
    link_with: libqanvas,
    include_directories: '../core',
    dependencies: [dependency('glib-2.0'), cc.find_library('m')],
  )
endforeach
