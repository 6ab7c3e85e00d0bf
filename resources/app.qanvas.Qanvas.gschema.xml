<?xml version="1.0" encoding="UTF-8"?>
<schemalist>
  <schema id="app.qanvas.Qanvas" path="/app/qanvas/Qanvas/">
    <key name="brush-size" type="d">
      <range min="2" max="200"/>
      <default>32</default>
      <summary>Brush diameter, in pixels</summary>
    </key>
    <key name="brush-hardness" type="d">
      <range min="0" max="100"/>
      <default>60</default>
      <summary>Brush hardness, in percent</summary>
    </key>
    <key name="feather" type="d">
      <range min="0" max="50"/>
      <default>0</default>
      <summary>Feather of shapes, in pixels</summary>
    </key>
    <key name="tolerance-db" type="d">
      <range min="1" max="60"/>
      <default>18</default>
      <summary>Tolerance of the wand</summary>
    </key>
    <key name="colour-map" type="u">
      <range min="0" max="2"/>
      <default>0</default>
      <summary>Colours: ember, sea or grey</summary>
    </key>
    <key name="top-db" type="d">
      <range min="-80" max="20"/>
      <default>-15</default>
      <summary>The brightest level</summary>
    </key>
    <key name="range-db" type="d">
      <range min="20" max="160"/>
      <default>80</default>
      <summary>The range of levels shown</summary>
    </key>
    <key name="tilt-db" type="d">
      <range min="-6" max="6"/>
      <default>0</default>
      <summary>Tilt of the picture, for each octave</summary>
    </key>
    <key name="auto-range" type="b">
      <default>true</default>
      <summary>Fit the picture's range of levels to each recording</summary>
    </key>
    <key name="frequency-axis" type="u">
      <range min="0" max="3"/>
      <default>0</default>
      <summary>The vertical axis: notes, hertz on the same scale, mel, or linear</summary>
    </key>
    <key name="show-waveform" type="b">
      <default>true</default>
      <summary>Show the waveform under the picture</summary>
    </key>
    <key name="light-style" type="b">
      <default>false</default>
      <summary>Use the light style</summary>
    </key>
    <key name="export-flac" type="u">
      <range min="0" max="4"/>
      <default>0</default>
      <summary>Kind of file to export: WAV, FLAC, MP3, Ogg Vorbis or Opus</summary>
    </key>
    <key name="export-quality" type="d">
      <range min="1" max="10"/>
      <default>6</default>
      <summary>Quality of a lossy export</summary>
    </key>
    <key name="mask-scale" type="u">
      <range min="0" max="1"/>
      <default>0</default>
      <summary>Grey in masks: decibels or linear</summary>
    </key>
    <key name="sound-device" type="s">
      <default>""</default>
      <summary>The sound device's name; empty for the default one</summary>
    </key>
    <key name="volume" type="d">
      <range min="0" max="1"/>
      <default>1</default>
      <summary>The listening volume's slider; the gain is its cube</summary>
    </key>
    <key name="speakers" type="i">
      <range min="2" max="8"/>
      <default>2</default>
      <summary>The number of loudspeakers: 2, 4, 6 or 8</summary>
    </key>
    <key name="window-width" type="i">
      <range min="0" max="32767"/>
      <default>1360</default>
      <summary>Window width</summary>
    </key>
    <key name="window-height" type="i">
      <range min="0" max="32767"/>
      <default>840</default>
      <summary>Window height</summary>
    </key>
    <key name="window-maximized" type="b">
      <default>false</default>
      <summary>The window is maximised</summary>
    </key>
    <key name="recent" type="as">
      <default>[]</default>
      <summary>Recent files, as URIs</summary>
    </key>
  </schema>
</schemalist>
