"""A plain spectral method of moments for a ring of identical patches, which shares no code with the engine.

It sums Floquet harmonics directly, extrapolates in the cut-off, and can give the lowest axial harmonics their true
cylindrical Green's function in place of the flat one.
"""

import numpy as np
from scipy import special

import workbench as wb

K0 = 2 * np.pi


def flat_impedance(design, sheet, kx, kz):
    """Z in E = −Z·η₀J, for components (z, φ) on the first two axes, by transmission lines."""
    thicknesses, kt2 = np.diff([-np.inf, *design.radii, np.inf]), kx**2 + kz**2
    layers, total = list(zip(thicknesses, design.media, strict=True)), 0
    for side in (layers[: sheet + 1], layers[:sheet:-1]):
        for thickness, medium in side:
            if medium is wb.PEC:
                seen = 1e30
                continue
            gamma = np.sqrt(kt2 - K0**2 * medium.eps * medium.mu + 0j)
            own = np.array([gamma / (1j * K0 * medium.mu), 1j * K0 * medium.eps / gamma])
            if np.isinf(thickness):
                seen = own
            else:
                reflected = (own - seen) / (own + seen) * np.exp(-2 * gamma * thickness)
                seen = own * (1 - reflected) / (1 + reflected)
        total = total + seen
    te, tm = 1 / total
    return (
        np.array([[kz**2 * tm + kx**2 * te, kx * kz * (tm - te)], [kx * kz * (tm - te), kx**2 * tm + kz**2 * te]]) / kt2
    )


def cylindrical_impedance(design, sheet, m, kz, seen=None):
    """The same for one evanescent harmonic of the layered cylinder. E is taken on the sheet `seen`, further out."""

    def waves(medium, rho):
        """Rows E_z, E_φ, η₀H_φ, −η₀H_z; columns E_z and H_z waves that grow outward, then those that decay."""
        gamma, columns = np.sqrt(kz**2 - K0**2 * medium.eps * medium.mu), []
        for value, slope in ((special.iv, special.ivp), (special.kv, special.kvp)):
            f, df = value(m, gamma * rho), 1j * K0 * slope(m, gamma * rho) / gamma
            twist = m * kz * f / (rho * gamma**2)
            columns += [[f, twist, medium.eps * df, 0], [0, -medium.mu * df, twist, -f]]
        return np.array(columns).T

    def carried(fields, medium, start, end):
        size = np.abs(waves(medium, start)).max(axis=0)
        return waves(medium, end) / size @ np.linalg.solve(waves(medium, start) / size, fields)

    radii, media = design.radii, design.media
    inner = np.eye(4)[:, 2:] if media[0] is wb.PEC else waves(media[0], radii[0])[:, :2]
    for layer in range(1, sheet + 1):
        inner = carried(inner, media[layer], radii[layer - 1], radii[layer])
    outer = {len(radii) - 1: waves(media[-1], radii[-1])[:, 2:]}
    for layer in range(len(radii) - 1, sheet, -1):
        outer[layer - 1] = carried(outer[layer], media[layer], radii[layer], radii[layer - 1])
    amplitudes = np.linalg.inv(outer[sheet][:2])
    own = np.linalg.inv(inner[2:] @ np.linalg.inv(inner[:2]) - outer[sheet][2:] @ amplitudes)
    return own if seen is None else outer[seen][:2] @ amplitudes @ own


def floquet_admittance(*ring, **options):
    """y_m of the ring that `equations` describes."""
    matrix, tested = equations(*ring, **options)
    return tested[0, 0] @ np.linalg.solve(matrix, tested[0, 0])


def floquet_mutual(design, inner, outer, sizes_mm, cells, m):
    """The current on the `outer` of two rings of like patches, per unit field of order m on the `inner`."""
    (first, sent), (second, heard) = (equations(design, i, *sizes_mm, cells, m, cut=15) for i in (inner, outer))
    kz = K0 * 1e3 * design.wavelength / sizes_mm[2]
    mutual = sum(2 * heard[n].T @ cylindrical_impedance(design, inner, m, n * kz, outer) @ sent[n] for n in (1, 2, 3))
    matrix = np.block([[first, mutual.T * design.radii[outer] / design.radii[inner]], [mutual, second]])
    currents = np.linalg.solve(matrix, np.concatenate([sent[0, 0], 0 * heard[0, 0]]))
    return heard[0, 0] @ currents[len(first) :]


def equations(design, sheet, width_mm, length_mm, period_mm, cells, m, curved=False, functions=5, cut=60):
    """The moment matrix, and each function's share of order m as (axial harmonic, component, function)."""
    width, length, period = np.array([width_mm, length_mm, period_mm]) / (1e3 * design.wavelength)
    radius = design.radii[sheet]
    orders, harmonics = m + cells * np.arange(-4 * cut, 4 * cut + 1), np.arange(4 * cut + 1)
    kx, kz = orders / radius + 1e-9, K0 * harmonics / period + 1e-9
    Z = flat_impedance(design, sheet, kx[:, None], kz)
    if curved:
        for i in range(4 * cut - 1, 4 * cut + 2):
            for n in (1, 2, 3):
                Z[:, :, i, n] = cylindrical_impedance(design, sheet, orders[i], kz[n])
    Z[:, :, 4 * cut, 0] = 0
    Z[..., 1:] *= 2

    p, x, z = np.arange(functions), kx[:, None] * width / 2, kz[:, None] * length / 2
    across = special.jv(p, x), special.jv(p[1:], x) / x
    along = special.jv(2 * p + 1, z) / z, special.jv(2 * p + 1, z)

    def summed(last):
        rows, block = slice(4 * cut - last, 4 * cut + last + 1), {}
        for a, b in np.ndindex(2, 2):
            over_x = np.einsum(
                "mp,mr,mn->prn", across[a][rows], across[b][rows], Z[a, b, rows, : last + 1], optimize=True
            )
            full = np.einsum("prn,nq,ns->pqrs", over_x, along[a][: last + 1], along[b][: last + 1], optimize=True)
            block[a, b] = full.reshape(len(full) * functions, -1)
        return np.block([[block[a, b] for b in (0, 1)] for a in (0, 1)])

    # The remainder goes as (α + β ln K)/K.
    matrix = summed(cut) - 4 * summed(2 * cut) + 4 * summed(4 * cut)
    tested = np.zeros((4, 2, len(matrix)))
    for component, part in enumerate((slice(functions**2), slice(functions**2, None))):
        tested[:, component, part] = np.einsum("p,nq->npq", across[component][4 * cut], along[component][:4]).reshape(
            4, -1
        )
    return matrix, tested
