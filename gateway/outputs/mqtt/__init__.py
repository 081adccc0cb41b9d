"""Events and retained state at an MQTT broker."""
