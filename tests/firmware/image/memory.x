/* QEMU's mps2-an385. The driver holds each program to its own, smaller, target. */
MEMORY
{
  FLASH : ORIGIN = 0x00000000, LENGTH = 1M
  RAM : ORIGIN = 0x20000000, LENGTH = 128K
}
