/* Read before cortex-m-rt's link.x, so that it takes the code and constants that would otherwise
   stay in flash. src/ram/mod.rs copies them in. */
SECTIONS {
    .boot : { *(.boot) } > FLASH

    .ram_vectors (NOLOAD) : ALIGN(256) {
        __ram_vectors = .;
        . += 192;
        __ram_vectors_end = .;
    } > RAM

    .ram_code : ALIGN(16) {
        __ram_code = .;
        *(.text .text.* .HardFaultTrampoline .HardFault.* .rodata .rodata.*);
        . = ALIGN(16);
        __ram_code_end = .;
    } > RAM AT > FLASH
    __ram_code_in_flash = LOADADDR(.ram_code);
} INSERT AFTER .rodata;
