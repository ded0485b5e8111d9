package ble

// Included says whether this binary was built with Bluetooth.
const Included = true

// System gives this computer's Bluetooth. It opens nothing until it is used.
func System() Adapter { return BlueZ("") }
