// Finds the conductivities of a rod's two halves from how much heat stays at two spots.
// The operator A(θ) is never stored: Ritz needs only its product, and how that depends on θ.
using Ritz;

const int Size = 200;
double[] conductivity = [1.5, 0.4];

CallbackOperator rod = CallbackOperator.Real(
    Size,
    multiply: (x, y) =>
    {
        y.Clear();
        for (int i = 0; i + 1 < Size; i++)
        {
            double flow = conductivity[Half(i)] * (x[i] - x[i + 1]);
            y[i] += flow;
            y[i + 1] -= flow;
        }
    },
    parameterCount: 2,
    contract: (left, right, gradient) =>
    {
        for (int i = 0; i + 1 < Size; i++)
        {
            gradient[Half(i)] += (left[i] - left[i + 1]) * (right[i] - right[i + 1]);
        }
    });

// The heat that is left at a spot u after a time of 5 is uᵀ·exp(−5A)·u.
Function diffusion = Function.Exp(-5);
double[][] spots = [Spot(95), Spot(103)];
double[] measured = [.. spots.Select(u => Spectral.Form(rod, diffusion, u).LogValue)];

// Gradient descent on the logs of the conductivities. A workspace keeps its memory from one call to the next.
Array.Fill(conductivity, 1);
using var workspace = new Workspace();
double[] slope = new double[2], descent = new double[2];
for (int iteration = 0; iteration < 60; iteration++)
{
    Array.Clear(descent);
    for (int s = 0; s < spots.Length; s++)
    {
        FormResult heat = workspace.FormWithGradient(rod, diffusion, spots[s]);
        heat.Sensitivity.Parameters(rod, slope);
        for (int p = 0; p < 2; p++)
        {
            descent[p] -= (heat.LogValue - measured[s]) * conductivity[p] * slope[p] / heat.Value;
        }
    }

    for (int p = 0; p < 2; p++)
    {
        conductivity[p] *= Math.Exp(3 * descent[p]);
    }
}

Console.WriteLine($"conductivities {conductivity[0]:F6} and {conductivity[1]:F6}");

static int Half(int link) => link < Size / 2 ? 0 : 1;

static double[] Spot(int at) => [.. Enumerable.Range(0, Size).Select(i => i == at ? 1.0 : 0.0)];
