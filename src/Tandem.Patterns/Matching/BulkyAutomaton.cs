using Tandem.Patterns.Syntax;

namespace Tandem.Patterns.Matching;

/// <summary>
/// An automaton far larger than its text, as that of <c>(a{250}){250}</c> is. The collector may take it, and it is then
/// compiled again. So a short file of such patterns cannot fill the memory, whoever reads it.
/// </summary>
internal sealed class BulkyAutomaton(Automaton first, Node root, int groupCount, bool ignoresCase)
{
    private readonly WeakReference<Automaton> _latest = new(first);

    /// <summary>Any thread may call it; two may each compile an equal one.</summary>
    public Automaton Get()
    {
        if (!_latest.TryGetTarget(out Automaton? automaton))
        {
            automaton = new Compiler(groupCount, ignoresCase).Compile(root);
            _latest.SetTarget(automaton);
        }

        return automaton;
    }
}
