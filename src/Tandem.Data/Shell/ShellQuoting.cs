namespace Tandem.Data.Shell;

/// <summary>Follows a command's quotes (POSIX, Shell Command Language 2.2), to tell how a value is put in.</summary>
internal sealed class ShellQuoting
{
    private const char InWord = 'a';

    private readonly Stack<Context> _open = new([Context.Command]);
    private char _previous = ' ';
    private bool _isEscaping;
    private bool _hasHereDocument;

    private enum Context
    {
        Command,
        SingleQuotes,
        DoubleQuotes,
        Backquotes,
        Parentheses,
        Arithmetic,
        Comment,
    }

    private Context Now => _open.Peek();

    /// <summary>Reads text that the script wrote.</summary>
    public void Read(string text)
    {
        foreach (char letter in text)
        {
            if (_isEscaping)
            {
                (_isEscaping, _previous) = (false, InWord);
                continue;
            }

            bool isLiteral = Now is Context.SingleQuotes or Context.Comment;
            if (!isLiteral)
            {
                ReadSyntax(letter);
            }
            else if (letter == (Now == Context.Comment ? '\n' : '\''))
            {
                _open.Pop();
            }

            // `$$` is whole, and names no variable that follows.
            _previous = letter == '$' && (isLiteral || _previous == '$') ? InWord : letter;
        }
    }

    /// <summary>Why the value cannot stand here; null if it can.</summary>
    public Refusal? RefusalOf(string value)
    {
        if (_hasHereDocument)
        {
            return new Refusal("text from outside cannot follow a `<<`; pipe it in with printf");
        }

        if (_previous == '$' && !_isEscaping)
        {
            return new Refusal("text from outside cannot name a variable of the shell");
        }

        // There a value is read as an expression, in which bash runs commands.
        return _open.Contains(Context.Arithmetic) && !value.All(char.IsAsciiDigit)
            ? new Refusal("text from outside that the shell calculates with must be a number")
            : null;
    }

    public bool TakesEscapeOff(char escaped) =>
        Now != Context.SingleQuotes && (Now != Context.DoubleQuotes || escaped is '"' or '\\');

    /// <summary>What stands for a variable's value here, as one word or a part of one.</summary>
    public string Refer(string name)
    {
        // A backslash of the script's must not escape the reference. Outside quotes it would have vanished.
        string lead = !_isEscaping || Now == Context.Comment ? "" : Now == Context.DoubleQuotes ? "\\" : "\n";
        (_isEscaping, _previous) = (false, InWord);

        // This form is the same inside double quotes and outside them.
        string reference = $"${{{name}+\"${name}\"}}";
        return lead + Now switch
        {
            Context.SingleQuotes => $"'{reference}'",
            Context.Arithmetic => $"${{{name}}}",
            _ => reference,
        };
    }

    private void ReadSyntax(char letter)
    {
        bool isQuoted = Now == Context.DoubleQuotes;
        switch (letter)
        {
            case '\\':
                _isEscaping = true;
                break;
            case '`':
                Toggle(Context.Backquotes);
                break;
            case '"':
                Toggle(Context.DoubleQuotes);
                break;
            case '(' when !isQuoted || _previous == '$':
                _open.Push(_previous == '(' || Now == Context.Arithmetic ? Context.Arithmetic : Context.Parentheses);
                break;
            case ')' when Now is Context.Parentheses or Context.Arithmetic:
                _open.Pop();
                break;
            case '\'' when !isQuoted:
                _open.Push(Context.SingleQuotes);
                break;
            case '#' when !isQuoted && _previous is ' ' or '\t' or '\n' or ';' or '&' or '|' or '(':
                _open.Push(Context.Comment);
                break;
            case '<' when !isQuoted && _previous == '<' && Now != Context.Arithmetic:
                _hasHereDocument = true;
                break;
        }
    }

    private void Toggle(Context context)
    {
        if (Now == context)
        {
            _open.Pop();
        }
        else
        {
            _open.Push(context);
        }
    }
}
