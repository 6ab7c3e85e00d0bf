import('i18n').gettext('qanvas', preset: 'glib')
