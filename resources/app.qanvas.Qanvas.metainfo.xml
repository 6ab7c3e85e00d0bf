<?xml version="1.0" encoding="UTF-8"?>
<component type="desktop-application">
  <id>app.qanvas.Qanvas</id>
  <name>Qanvas</name>
  <summary>Paint on sound to mute, move and repair it</summary>
  <metadata_license>CC0-1.0</metadata_license>
  <project_license>GPL-3.0-or-later</project_license>
  <description>
    <p>
      Qanvas shows a recording as a picture on a musical scale. Paint over a note, an attack or a
      noise, or click on it. Then mute it, solo it, transpose it or heal it, and hear the result at
      once. A few seconds from an edit, every sample stays exact to the bit.
    </p>
    <p>
      It finds the notes of a chord, and you can drag one of them to another pitch. One command
      repairs clicks, clipping, hum and noise, in the window or for a whole folder.
    </p>
  </description>
  <launchable type="desktop-id">app.qanvas.Qanvas.desktop</launchable>
  <provides>
    <binary>qanvas</binary>
    <binary>qanvas-cli</binary>
    <library>libqanvas.so.0</library>
    <mediatype>application/x-qanvas</mediatype>
  </provides>
  <content_rating type="oars-1.1"/>
  <releases>
    <release version="0.2.0" date="2026-12-18"/>
  </releases>
</component>
