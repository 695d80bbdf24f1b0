"""Controls that change the settings of a `LiveFit`."""
