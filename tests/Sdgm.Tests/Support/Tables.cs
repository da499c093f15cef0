using Sdgm.Data.Binding;
using Sdgm.Data.Values;

namespace Sdgm.Tests;

/// <summary>Binds files to declarations, with no model to compile.</summary>
internal static class Tables
{
    /// <summary>
    /// Each declaration is a name, its sizes and perhaps an int's bounds: "N", "y N", "X N K" or "g N 1..J".
    /// </summary>
    public static VariableDeclaration[] Declare(string declarations) =>
        Array.ConvertAll(declarations.Split(", "), declaration =>
        {
            string[] words = declaration.Split(' ');
            string[] bounds = words[^1].Contains("..") ? words[^1].Split("..") : [];
            string[] sizes = bounds is [] ? words[1..] : words[1..^1];
            bool isInteger = bounds is not [] || sizes is [];
            return new VariableDeclaration(
                words[0],
                1,
                isInteger,
                sizes,
                bounds.FirstOrDefault(),
                bounds.LastOrDefault(),
                IsReadAsNumber: false
            );
        });

    /// <summary>A bar in a file's text stands for a line break.</summary>
    public static DataSet Bind(string declarations, ModelData options, params string[] files) =>
        Bind(
            declarations,
            options,
            Array.ConvertAll(files, text => System.Text.Encoding.UTF8.GetBytes(text.Replace('|', '\n')))
        );

    public static DataSet Bind(string declarations, ModelData options, params byte[][] files)
    {
        using var folder = new Folder();
        foreach ((int number, byte[] bytes) in files.Index())
            options.AddFile(folder.Write($"file{number}", bytes));
        return DataBinder.Bind(options.Request, Declare(declarations));
    }

    public static void Holds(this DataSet data, string name, params double[] numbers) =>
        Assert.Equal(numbers, data.Values[name].Numbers);

    /// <summary>An empty phrase asks for no note at all.</summary>
    public static void Says(this DataSet data, string phrase)
    {
        if (phrase == "")
            Assert.Empty(data.Notes);
        else
            Assert.Contains(phrase, string.Join('\n', data.Notes));
    }

    public static void IsRefused(string cause, Func<object> read) =>
        Assert.Contains(cause, Assert.Throws<DataException>(read).Message);
}
