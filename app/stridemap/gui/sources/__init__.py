"""Where labels and evidence come from: clinic walks, label files, tracks, videos and events files."""
