"""The original ESP32."""
