ui_sources += files('windows.c')
