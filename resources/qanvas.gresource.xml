<?xml version="1.0" encoding="UTF-8"?>
<gresources>
  <gresource prefix="/app/qanvas/Qanvas">
    <file>editor.ui</file>
    <file>layer-row.ui</file>
    <file>actions.css</file>
    <file>look.css</file>
    <file>look.ui</file>
    <file>style.css</file>
    <file>window.ui</file>
    <file alias="icons/scalable/apps/app.qanvas.Qanvas.svg">icons/app.qanvas.Qanvas.svg</file>
    <file alias="icons/scalable/actions/qv-attack-symbolic.svg">icons/qv-attack-symbolic.svg</file>
    <file alias="icons/scalable/actions/qv-band-symbolic.svg">icons/qv-band-symbolic.svg</file>
    <file alias="icons/scalable/actions/qv-box-symbolic.svg">icons/qv-box-symbolic.svg</file>
    <file alias="icons/scalable/actions/qv-brush-symbolic.svg">icons/qv-brush-symbolic.svg</file>
    <file alias="icons/scalable/actions/qv-eraser-symbolic.svg">icons/qv-eraser-symbolic.svg</file>
    <file alias="icons/scalable/actions/qv-lasso-symbolic.svg">icons/qv-lasso-symbolic.svg</file>
    <file alias="icons/scalable/actions/qv-move-symbolic.svg">icons/qv-move-symbolic.svg</file>
    <file alias="icons/scalable/actions/qv-noise-symbolic.svg">icons/qv-noise-symbolic.svg</file>
    <file alias="icons/scalable/actions/qv-note-symbolic.svg">icons/qv-note-symbolic.svg</file>
    <file alias="icons/scalable/actions/qv-partial-symbolic.svg">icons/qv-partial-symbolic.svg</file>
    <file alias="icons/scalable/actions/qv-pointer-symbolic.svg">icons/qv-pointer-symbolic.svg</file>
    <file alias="icons/scalable/actions/qv-span-symbolic.svg">icons/qv-span-symbolic.svg</file>
    <file alias="icons/scalable/actions/qv-split-symbolic.svg">icons/qv-split-symbolic.svg</file>
    <file alias="icons/scalable/actions/qv-wand-symbolic.svg">icons/qv-wand-symbolic.svg</file>
  </gresource>
</gresources>
