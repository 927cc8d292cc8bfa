/* The last 64 KB of the Pico's 2 MB are left out. They hold the records of src/flash.rs, which
   therefore survive reflashing. */
MEMORY {
    BOOT2 : ORIGIN = 0x10000000, LENGTH = 0x100
    FLASH : ORIGIN = 0x10000100, LENGTH = 2048K - 0x100 - 64K
    RAM   : ORIGIN = 0x20000000, LENGTH = 264K
}

/* listen's DMA rings are aligned to 32K, which wastes nothing only at the very start of RAM. */
SECTIONS {
    .rings (NOLOAD) : { *(.rings) } > RAM
}

/* A save or a load takes up to 50 KB of stack, and a Pico would not notice an overflow. The emulator
   fails any program that comes within 2 KB of this figure. */
ASSERT(_stack_start - __sheap >= 56K, "too little RAM is left for the stack");
