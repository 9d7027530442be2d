"""The one place that holds the release number."""

VERSION = "0.3.0"
