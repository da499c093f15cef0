using System.Globalization;
using System.Text;

namespace Sdgm.Data.Text;

/// <summary>
/// Finds texts that spell an accented letter in two ways: as one character, and as a letter followed by its marks.
/// string.Normalize does nothing without ICU, which the tool leaves out to start sooner. So this goes by shape, and
/// cannot tell which accent a single character has.
/// </summary>
internal static class Accents
{
    // Each costs a pass over all the texts.
    private const int MaxDecomposedTried = 100;

    // A Hangul syllable's code point is worked out from its two or three letters.
    private const char FirstSyllable = '\uAC00';
    private const char LastSyllable = '\uD7A3';
    private const char FirstInitial = '\u1100';
    private const char FirstVowel = '\u1161';
    private const char LastVowel = '\u1175';
    private const char BeforeFirstFinal = '\u11A7';
    private const int Vowels = 21;
    private const int Finals = 28;

    /// <summary>Two of the texts that may differ only in composition, or null.</summary>
    public static string[]? FindTwins(string[] texts)
    {
        string[] accented = Array.FindAll(texts, text => !Ascii.IsValid(text));
        foreach (string decomposed in accented.Where(text => text.Any(JoinsLetterBefore)).Take(MaxDecomposedTried))
        {
            if (Array.Find(accented, text => text.Length < decomposed.Length && Composes(decomposed, text)) is { } twin)
                return [twin, decomposed];
        }

        return null;
    }

    // The marks of Latin, Greek and Cyrillic, those of Arabic and kana that compose, and Hangul's vowels.
    private static bool JoinsLetterBefore(char character) =>
        character
            is (>= '\u0300' and <= '\u036F')
                or (>= '\u0653' and <= '\u0655')
                or '\u3099'
                or '\u309A'
                or (>= FirstVowel and <= LastVowel);

    private static bool Composes(ReadOnlySpan<char> decomposed, ReadOnlySpan<char> composed)
    {
        while (!decomposed.IsEmpty && !composed.IsEmpty)
        {
            ReadOnlySpan<char> parts = decomposed[..StringInfo.GetNextTextElementLength(decomposed)];
            ReadOnlySpan<char> letter = composed[..StringInfo.GetNextTextElementLength(composed)];
            if (!parts.SequenceEqual(letter) && !MayComposeTo(parts, letter))
                return false;
            decomposed = decomposed[parts.Length..];
            composed = composed[letter.Length..];
        }

        return decomposed.IsEmpty && composed.IsEmpty;
    }

    private static bool MayComposeTo(ReadOnlySpan<char> parts, ReadOnlySpan<char> letter)
    {
        if (letter is [>= FirstSyllable and <= LastSyllable and var syllable])
            return parts.SequenceEqual(HangulLetters(syllable));
        return parts.Length > letter.Length
            && JoinsLetterBefore(parts[1])
            && !char.IsAscii(letter[0])
            && letter[0] != parts[0];
    }

    private static string HangulLetters(char syllable)
    {
        (int rest, int final) = Math.DivRem(syllable - FirstSyllable, Finals);
        (int initial, int vowel) = Math.DivRem(rest, Vowels);
        string ending = final == 0 ? "" : $"{(char)(BeforeFirstFinal + final)}";
        return $"{(char)(FirstInitial + initial)}{(char)(FirstVowel + vowel)}{ending}";
    }
}
