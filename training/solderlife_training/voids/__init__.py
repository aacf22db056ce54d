"""Voids in solder joints and the life they cost (Fan et al., Materials 13, 94, 2020).

xray | table → survey → population → shock, shear, heat → fatigue → study → derating
"""
