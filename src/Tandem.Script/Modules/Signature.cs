namespace Tandem.Script.Modules;

/// <summary>The arguments of a function or transformation, of which the first <c>Least</c> are required.</summary>
internal sealed record Signature(string[] Names, int Least, bool IsVariadic = false)
{
    public int Most => IsVariadic ? int.MaxValue : Names.Length;

    public bool Accepts(int count) => count >= Least && count <= Most;

    public string NameOf(int index) => Names[Math.Min(index, Names.Length - 1)];

    /// <summary>What is wrong with that many arguments.</summary>
    public string Demand(int count)
    {
        if (Most == 0)
        {
            return "takes no arguments";
        }

        int wanted = count < Least ? Least : Most;
        string bound = count < Least ? "needs at least" : "takes at most";
        return $"{(Least == Most ? "takes" : bound)} {wanted} argument{(wanted == 1 ? "" : "s")}";
    }

    /// <summary>As a manual writes it: <c>set, alg[, limit]</c>.</summary>
    public string Spell(string lead = "")
    {
        string text = "";
        for (int i = 0; i < Names.Length; i++)
        {
            text += (i >= Least ? "[" : "") + (i == 0 ? lead : ", ") + Names[i];
        }

        return text + (IsVariadic ? ", …" : "") + new string(']', Names.Length - Least);
    }
}
