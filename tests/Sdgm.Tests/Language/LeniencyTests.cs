using Sdgm.Compiler.Text;

namespace Sdgm.Tests;

/// <summary>Programs that Stan refuses, and whose meaning is clear all the same.</summary>
public class LeniencyTests
{
    [Theory]
    [InlineData("", "real var = x;", "'var' is reserved")]
    [InlineData("", "if (x) target += 1;", "a condition must be an int")]
    [InlineData("", "array[2] int n = {1, 2}; n[n[1]] = 2;", "an index of itself")]
    [InlineData("", "vector[2] v; v[1:2][1] = x;", "a slice cannot be indexed again")]
    [InlineData("", "real y = 1; y .*= x;", "needs a vector or a matrix")]
    [InlineData("", "int n = to_int(x);", "'to_int' must be data")]
    [InlineData("real f(data real a) { return a; }", "real y = 1; target += f(y);", "'f' must be data")]
    [InlineData("real f(real a) { return a; }", "real f = f(x);", "hides the function")]
    [InlineData("real f(data real a); real f(real a) { return a; }", "", "before its definition and like it")]
    [InlineData("real square(real a) { return a; }", "", "'square' is built in")]
    [InlineData("void f_lp(real a) { target += normal_lupdf(a | 0, 1); }", "", "only in the model block and in")]
    [InlineData("int f(array[] real y, int a, int b) { return a; }", "target += reduce_sum(f, {x}, 1);", "return real")]
    [InlineData("vector f(vector y) { return y; }", "target += solve_newton_tol(f, [1]', x, 1, 9);", "must be data")]
    public void ItCompilesWithAWarning(string functions, string model, string rule)
    {
        string warning = Assert.Single(Warnings(functions, model)).Message;
        Assert.Contains("Stan refuses it", warning);
        Assert.Contains(rule, warning);
    }

    [Theory]
    [InlineData("real f(data real a) { return a; } real g(data real a) { return f(2 * a); }", "target += g(D);")]
    [InlineData("real f(data real a) { return a; }", "target += f(size([x]) + D);")]
    [InlineData("real f(real a); real f(real a) { return a; }", "vector[2] v; v[1] = x;")]
    [InlineData("real min(real a, real b) { return a; }", "array[2] vector[2] v; v[1][1:2] = [x, x]';")]
    public void WhatStanAcceptsGetsNone(string functions, string model) => Assert.Empty(Warnings(functions, model));

    private static IEnumerable<Diagnostic> Warnings(string functions, string model) =>
        Translate(Program(functions, model)).Warnings.Certain.Where(each => !DiagnosticKinds.IsMistake(each.Kind));

    private static string Program(string functions, string model) =>
        $"functions {{ {functions} }} data {{ real D; }} parameters {{ real x; }} model {{ {model} }}";
}
