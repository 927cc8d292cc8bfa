/* The last two sectors of the Pico's 2 MB are left out. They hold the calibration, which so
   outlives reflashing. src/bin/monitor/shell.rs has the same range. */
MEMORY {
    BOOT2 : ORIGIN = 0x10000000, LENGTH = 0x100
    FLASH : ORIGIN = 0x10000100, LENGTH = 2048K - 0x100 - 8K
    RAM   : ORIGIN = 0x20000000, LENGTH = 264K
}
