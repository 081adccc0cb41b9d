"""Builds the dashboards in grafana/dashboards/. Run `python -m grafana.builder`."""
