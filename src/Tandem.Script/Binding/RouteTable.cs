using System.Text;
using Tandem.Patterns;
using Tandem.Script.Modules;
using Tandem.Script.Runtime;
using Tandem.Script.Syntax;

namespace Tandem.Script.Binding;

/// <summary>A program's routing blocks, by kind and name.</summary>
internal sealed class RouteTable
{
    private const int LongestName = 256;

    private readonly Dictionary<string, Route>[] _byKind =
        [.. Enumerable.Range(0, (int)BlockKind.EventRoute + 1).Select(_ => new Dictionary<string, Route>())];

    private readonly HashSet<Route> _claimed = [];

    public IEnumerable<Route> All => _byKind.SelectMany(routes => routes.Values);

    /// <summary>The main route of a kind has an empty name.</summary>
    public Route? Find(BlockKind kind, string name = "") => _byKind[(int)kind].GetValueOrDefault(name);

    public Route? Find(BlockKind kind, ReadOnlySpan<byte> name)
    {
        Span<char> chars = stackalloc char[LongestName];
        if (!Encoding.UTF8.TryGetChars(name, chars, out int length))
        {
            return null;
        }

        _byKind[(int)kind].GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(chars[..length], out Route? route);
        return route;
    }

    /// <summary>What <c>route(name)</c> calls; 0 is the main route.</summary>
    public Route? FindSubRoute(ReadOnlySpan<byte> name) =>
        Find(BlockKind.Route, name) ?? (name is [(byte)'0'] ? Find(BlockKind.RequestRoute) : null);

    /// <summary>The sub-route that a module's parameter names, and that the module will run.</summary>
    /// <exception cref="ConfigException">There is no such route.</exception>
    public Route Claim(string name)
    {
        if (FindSubRoute(Encoding.UTF8.GetBytes(name)) is not { } route)
        {
            Refusal missing = Missing(BlockKind.Route, name);
            throw new ConfigException(missing.Message, missing.Help);
        }

        _claimed.Add(route);
        return route;
    }

    public bool IsClaimed(Route route) => _claimed.Contains(route);

    /// <summary>
    /// For a parameter that names a KEMI function. Kamailio then passes these event routes over, although a native
    /// config has no such function.
    /// </summary>
    public void Supersede(string prefix, string parameter, string callback)
    {
        foreach (Route route in _byKind[(int)BlockKind.EventRoute].Values)
        {
            if (route.Name.StartsWith(prefix, StringComparison.Ordinal))
            {
                route.SupersededBy = callback is "" ? null : parameter;
            }
        }
    }

    public Refusal Missing(BlockKind kind, string name)
    {
        string? nearest = Suggestion.Nearest(name, _byKind[(int)kind].Keys);
        Route? other = All.FirstOrDefault(route => route.Name == name);
        string? help = nearest is null ? null : $"did you mean `{nearest}`?";
        return new Refusal(
            $"there is no {Route.Keyword(kind)}[{name}]",
            other is null ? help : $"{other} is another kind of route")
        {
            Code = BindingCodes.MissingArmedRoute,
        };
    }

    internal void Add(Route route) => _byKind[(int)route.Kind].Add(route.Name, route);
}
