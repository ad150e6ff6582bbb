"""The slope of the ground along a GPS track."""
