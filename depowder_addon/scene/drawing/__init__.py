"""From core types to objects, keyframes and views."""
