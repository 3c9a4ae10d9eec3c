"""Figures with sliders. Every setting is worked out here, and the browser only picks one."""
