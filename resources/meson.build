resources = import('gnome').compile_resources('resources', 'qanvas.gresource.xml')
