"""The running paths and the rolling stock of railtoolkit, in YAML. They describe no station."""
