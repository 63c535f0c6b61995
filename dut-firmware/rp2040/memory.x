MEMORY {
    BOOT2 : ORIGIN = 0x10000000, LENGTH = 0x100
    FLASH : ORIGIN = 0x10000100, LENGTH = 2048K - 0x100
    /* The ring is aligned to its size. Among the other variables that would waste as much again. */
    RING  : ORIGIN = 0x20000000, LENGTH = 32K
    RAM   : ORIGIN = 0x20008000, LENGTH = 224K
}

EXTERN(BOOT2)
EXTERN(LCD_HIL_BUILD_ID)

SECTIONS {
    .boot2 ORIGIN(BOOT2) : { KEEP(*(.boot2)); } > BOOT2
} INSERT BEFORE .text;

SECTIONS {
    .ring ORIGIN(RING) (NOLOAD) : { *(.ring); } > RING
} INSERT AFTER .uninit;

/* Nothing guards the stack. Packing a reply takes about 13 KiB of it. */
ASSERT(_stack_start - __euninit >= 32K, "too little RAM is left for the stack");
