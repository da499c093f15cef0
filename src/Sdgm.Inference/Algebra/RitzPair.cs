namespace Sdgm.Inference.Algebra;

/// <summary>An estimate of an eigenvalue, with its vector.</summary>
/// <param name="Value">The matrix's Rayleigh quotient at the vector.</param>
/// <param name="Count">Roughly how many of the matrix's eigenvalues it stands for.</param>
/// <param name="Vector">Works out the vector, which has length one.</param>
internal sealed record RitzPair(double Value, double Count, Func<double[]> Vector);
