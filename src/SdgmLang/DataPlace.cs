namespace SdgmLang;

/// <summary>A place in the data.</summary>
/// <param name="Source">The file or the table.</param>
/// <param name="Line">From one: the line of a text file or a sheet, or the row of any other table.</param>
/// <param name="Column">The column's header.</param>
public sealed record DataPlace(string Source, int? Line, string? Column);
