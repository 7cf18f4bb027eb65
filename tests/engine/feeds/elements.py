"""A coaxial feed between bare plates, by axisymmetric finite elements. It shares no code with the package.

The unknown is u = r·H_φ, which obeys ∇·(∇u/(εr)) + k₀²μu/r = 0 in the (r, z) plane, with no flux through metal.
Lengths are in millimetres. The cable and the plates run on until their evanescent modes have died, and end in the
exact condition for their one propagating wave.
"""

import numpy as np
import skfem
from scipy import special
from skfem.helpers import curl, dot, grad


def graded(start, end, cells):
    """Lines that crowd toward `start`, where the edge of the shield makes the field singular."""
    return start + (end - start) * np.linspace(0, 1, cells + 1) ** 4


def meshed(a, b, h, k, cells):
    """The cable and the plates in the (r, z) plane, with the cable's depth and the plates' radius."""
    depth, far = 6 * b, b + 12 / np.sqrt((np.pi / h) ** 2 - k**2).real
    r = np.unique([*graded(b, a, cells), *np.geomspace(a, b, cells // 2)[1:-1], *graded(b, far, 6 * cells)])
    z = np.unique([*graded(0, -depth, 3 * cells // 2), *graded(0, h, cells)])
    mesh = skfem.MeshTri.init_tensor(r, z)
    return mesh.remove_elements(mesh.elements_satisfying(lambda x: (x[0] > b) & (x[1] < 0))), depth, far


def reflection(a, b, h, wavelength, cable_eps, eps=1, mu=1, cells=16):
    """S₁₁ at the aperture, and E_z far out as the amplitude of H₀⁽²⁾(kr) per volt that arrives, in 1/mm."""
    k0 = 2 * np.pi / wavelength
    k, k_cable = k0 * np.sqrt(eps * mu + 0j), k0 * np.sqrt(cable_eps)
    mesh, depth, far = meshed(a, b, h, k, cells)
    element = skfem.ElementTriP3()

    @skfem.BilinearForm(dtype=complex)
    def wave(u, v, w):
        in_cable = w.x[1] < 0
        return (
            dot(grad(u), grad(v)) / np.where(in_cable, cable_eps, eps) - k0**2 * np.where(in_cable, 1, mu) * u * v
        ) / w.x[0]

    edge, mean = skfem.BilinearForm(lambda u, v, w: u * v / w.x[0]), skfem.LinearForm(lambda v, w: v / w.x[0])
    port, rim = (
        skfem.FacetBasis(mesh, element, facets=mesh.facets_satisfying(lambda x, i=i, at=at: np.isclose(x[i], at)))
        for i, at in ((1, -depth), (0, far))
    )
    slope = k * special.hankel2(0, k * far) / special.hankel2(1, k * far)
    matrix = wave.assemble(skfem.Basis(mesh, element))
    matrix += 1j * k_cable / cable_eps * edge.assemble(port) - slope / eps * edge.assemble(rim)
    arriving = np.exp(1j * k_cable * depth)
    u = skfem.solve(matrix, 2j * k_cable / cable_eps * arriving * mean.assemble(port))

    # u is the current, which reflects with the opposite sign to the voltage.
    s11 = -(mean.assemble(port) @ u / np.log(b / a) - arriving) * arriving
    axial = slope * (mean.assemble(rim) @ u / h) / (1j * k0 * eps)
    return s11, axial / special.hankel2(0, k * far) / (np.log(b / a) / np.sqrt(cable_eps))


def scattering(n, a, b, h, wavelength, cable_eps, eps=1, mu=1, cells=10):
    """The amplitude of H_n⁽²⁾ that leaves per unit J_n that arrives, for n > 0.

    The unknowns are (E_r, E_z) cos nθ on edge elements, and r·E_θ sin nθ. Every cable mode is cut off, so the cable
    ends in metal.
    """
    k0 = 2 * np.pi / wavelength
    k = k0 * np.sqrt(eps * mu + 0j)
    mesh, _, far = meshed(a, b, h, k, cells)
    element = skfem.ElementTriN2() * skfem.ElementTriP2()

    @skfem.BilinearForm(dtype=complex)
    def wave(e, u, f, v, w):
        r, in_cable = w.x[0], w.x[1] < 0
        curls = r * curl(e) * curl(f) + dot(grad(u) + n * e, grad(v) + n * f) / r
        return curls / np.where(in_cable, 1, mu) - k0**2 * np.where(in_cable, cable_eps, eps) * (
            r * dot(e, f) + u * v / r
        )

    basis, open_end = skfem.Basis(mesh, element), mesh.facets_satisfying(lambda x: np.isclose(x[0], far))
    rim = skfem.FacetBasis(mesh, element, facets=open_end)
    edge = skfem.BilinearForm(lambda e, u, f, v, w: e[1] * f[1]).assemble(rim)
    mean = skfem.LinearForm(lambda f, v, w: f[1]).assemble(rim)
    outgoing, regular = special.hankel2(n, k * far), special.jv(n, k * far)
    slope = k * special.h2vp(n, k * far) / outgoing
    matrix = wave.assemble(basis) - far / mu * slope * edge
    drive = far / mu * (k * special.jvp(n, k * far) - slope * regular) * mean
    metal = basis.get_dofs(np.setdiff1d(mesh.boundary_facets(), open_end))
    return (mean @ skfem.solve(*skfem.condense(matrix, drive, D=metal)) / h - regular) / outgoing
