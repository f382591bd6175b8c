/* cortex-m-rt looks here for the handlers of interrupts, and there are none. */
