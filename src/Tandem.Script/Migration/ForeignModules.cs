using Tandem.Script.Modules;

namespace Tandem.Script.Migration;

/// <summary>The names of modules that exist elsewhere, so that a config which uses one is told what it lacks.</summary>
/// <param name="read">Gives <c>module: function $variable {class} …</c> for each, and comments after #.</param>
internal sealed class ForeignModules(Func<string> read)
{
    private Dictionary<string, HashSet<string>> Members => field ??= Parse(read());

    public bool Has(string module) => Members.ContainsKey(module);

    /// <summary>The modules that have a function, variable or transformation of this name.</summary>
    public IEnumerable<string> Owners(MemberKind? kind, string name)
    {
        string? listed = kind switch
        {
            MemberKind.Function => name,
            MemberKind.Variable => $"${name.Split('(')[0]}",
            MemberKind.Transformation => $"{{{name.Split('.')[0]}}}",
            _ => null,
        };
        return Members.Where(module => listed is not null && module.Value.Contains(listed)).Select(module => module.Key);
    }

    private static Dictionary<string, HashSet<string>> Parse(string table)
    {
        Dictionary<string, HashSet<string>> modules = [];
        HashSet<string> members = [];
        IEnumerable<string> words = table.Split('\n', StringSplitOptions.TrimEntries)
            .Where(line => !line.StartsWith('#'))
            .SelectMany(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries));
        foreach (string word in words)
        {
            if (word is [.. var module, ':'])
            {
                modules.Add(module, members = []);
            }
            else
            {
                members.Add(word);
            }
        }

        return modules;
    }
}
