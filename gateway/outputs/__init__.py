"""Where events and state go: MQTT, InfluxDB and Prometheus."""
