"""The unattended watch of a folder of snapshots. docs/control-room.md gives its rules and its files."""
