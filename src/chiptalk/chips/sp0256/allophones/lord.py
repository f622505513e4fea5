"""Mike Lord's board for the ZX81 and Spectrum: its scrambled data lines and his names for the allophones."""

END_CODE = 64  # his routines stop after it, and the chip takes it for PA1
DATA_LINES = (5, 2, 1, 0, 4, 3)  # that reach the chip's bits 0 to 5; inferred from his table, not from the circuit
TO_CHIP = bytes(sum((code >> line & 1) << bit for bit, line in enumerate(DATA_LINES)) for code in range(256))
FROM_CHIP = bytes(TO_CHIP.index(code % 64) for code in range(256))

# In the order of GI's codes.
_MNEMONICS = """P1 P2 P3 P4 P5 OY IE E K P J NN I TT RR U M T TH EE AY D UH O AH YU A HH BU THH OO OOO
    OU DU G V GI SH ZH R F KU C Z NG L W AIR WH Y CH IR ER OW THU S N H OR AR EAR GU EL B"""
MNEMONICS = {name: code for code, name in enumerate(_MNEMONICS.split())}
