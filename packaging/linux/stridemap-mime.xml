<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-activpal-datx">
    <comment>activPAL recording</comment>
    <glob pattern="*.datx"/>
  </mime-type>
</mime-info>
