"""The calculator's tabs. Each is a `Question`, listed in `planner.web.pages.calculator`."""
