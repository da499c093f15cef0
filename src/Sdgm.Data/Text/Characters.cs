namespace Sdgm.Data.Text;

/// <summary>Takes out of a user's text the characters that a format cannot hold.</summary>
internal static class Characters
{
    public static string Replacing(string text, Func<char, bool> isUnfit, char replacement)
    {
        char[] characters = text.ToCharArray();
        foreach (ref char character in characters.AsSpan())
            character = isUnfit(character) ? replacement : character;
        return new(characters);
    }
}
