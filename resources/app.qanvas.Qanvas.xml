<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-qanvas">
    <comment>Qanvas project</comment>
    <sub-class-of type="application/json"/>
    <icon name="app.qanvas.Qanvas"/>
    <glob pattern="*.qanvas"/>
  </mime-type>
</mime-info>
