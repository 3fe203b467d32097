"""The rule of Littlewood and Richardson. The bridge of ``characters`` gives its products."""
