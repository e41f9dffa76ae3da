namespace Tandem.Patterns;

/// <summary>Finds what a misspelt name was meant to be.</summary>
internal static class Suggestion
{
    private const int MaxNameLength = 128;
    private const int MaxEdits = 3;

    /// <summary>The first of the closest candidates, ignoring case, or null when none is close.</summary>
    public static string? Nearest(string name, IEnumerable<string> candidates)
    {
        if (name.Length > MaxNameLength)
        {
            return null;
        }

        string? nearest = null;
        int allowed = Math.Min((name.Length + 1) / 3, MaxEdits);
        foreach (string candidate in candidates)
        {
            if (candidate == name || Math.Abs(candidate.Length - name.Length) > allowed)
            {
                continue;
            }

            int edits = CountEdits(name.ToUpperInvariant(), candidate.ToUpperInvariant());
            if (edits <= allowed)
            {
                nearest = candidate;
                allowed = edits - 1;
            }
        }

        return nearest;
    }

    // Levenshtein's distance, with two swapped neighbours counted as one edit.
    private static int CountEdits(string from, string to)
    {
        int[,] edits = new int[from.Length + 1, to.Length + 1];
        for (int i = 0; i <= from.Length; i++)
        {
            for (int j = 0; j <= to.Length; j++)
            {
                if (i == 0 || j == 0)
                {
                    edits[i, j] = i + j;
                    continue;
                }

                int replace = edits[i - 1, j - 1] + (from[i - 1] == to[j - 1] ? 0 : 1);
                edits[i, j] = Math.Min(replace, Math.Min(edits[i - 1, j], edits[i, j - 1]) + 1);
                if (i > 1 && j > 1 && from[i - 1] == to[j - 2] && from[i - 2] == to[j - 1])
                {
                    edits[i, j] = Math.Min(edits[i, j], edits[i - 2, j - 2] + 1);
                }
            }
        }

        return edits[from.Length, to.Length];
    }
}
