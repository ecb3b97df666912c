"""The market's messages, in IEC 62325-451 XML."""
