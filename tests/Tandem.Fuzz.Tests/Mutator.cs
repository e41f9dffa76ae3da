namespace Tandem.Fuzz.Tests;

/// <summary>Damages seeds in the ways that a fuzzer does, but blindly, and so the same way on every run.</summary>
internal sealed class Mutator(Random random, string[] seeds, string[] words)
{
    public string Next()
    {
        string text = Pick(seeds);
        for (int changes = random.Next(1, 5); changes > 0; changes--)
        {
            int start = random.Next(text.Length + 1);
            int end = Math.Min(text.Length, start + random.Next(12));
            text = random.Next(20) switch
            {
                0 => text[..start],

                // Long runs and deep nesting, which a fuzzer is slow to find.
                1 => text.Insert(start, string.Concat(Enumerable.Repeat(text[start..end], random.Next(1500)))),
                < 5 => text[..start] + text[end..],
                < 8 => text[..start] + (char)random.Next(256) + text[Math.Min(start + 1, end)..],
                < 11 => text[..start] + PieceOf(Pick(seeds)) + text[end..],
                < 15 => text[..start] + Pick(words) + text[end..],
                _ => text.Insert(start, Pick(words)),
            };
        }

        return text;
    }

    private string Pick(string[] choices) => choices[random.Next(choices.Length)];

    private string PieceOf(string text)
    {
        int start = random.Next(text.Length + 1);
        return text[start..Math.Min(text.Length, start + random.Next(80))];
    }
}
