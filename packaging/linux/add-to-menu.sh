#!/bin/sh
# Puts the app in this folder in this user's menu, and opens .datx files with it. Needs no administrator.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
data=${XDG_DATA_HOME:-$HOME/.local/share}

mkdir -p "$data/applications" "$data/icons/hicolor/scalable/apps" "$data/mime/packages"
cp "$here/icon.svg" "$data/icons/hicolor/scalable/apps/stridemap.svg"
cp "$here/stridemap-mime.xml" "$data/mime/packages/stridemap.xml"
{
  grep -v '^Exec=' "$here/stridemap.desktop"
  printf 'Exec="%s/stridemap" %%F\n' "$here"
} > "$data/applications/stridemap.desktop"

if command -v update-mime-database > /dev/null; then update-mime-database "$data/mime"; fi
if command -v update-desktop-database > /dev/null; then update-desktop-database "$data/applications"; fi
echo "Stridemap is in your applications menu. If you move this folder, run this again."
