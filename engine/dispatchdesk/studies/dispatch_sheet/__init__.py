"""What the control room is sent: its content, whatever it is then drawn on."""
