// Stan's syntax, current and older. After a change, run grammar/regenerate.
grammar Sdgm;

program : functionsBlock? block* EOF;
singleFunction : function EOF;

functionsBlock : 'functions' '{' function* '}';
block : blockName '{' statement* '}';
blockName : 'transformed'? ('data' | 'parameters') | 'model' | 'generated' 'quantities';

function : ('void' | unsizedType) IDENTIFIER '(' (parameter (',' parameter)*)? ')' (';' | body);
parameter : 'data'? unsizedType IDENTIFIER;
unsizedType
  : ('array' rank)? (TYPE oldRank=rank? | 'tuple' '(' unsizedType ',' (unsizedType (',' unsizedType)*)? ')')
  ;
rank : '[' ','* ']';
body : '{' statement* '}';

statement
  : sizedType declarator (',' declarator)* ';'                                     # declaration
  | body                                                                           # nested
  | 'if' '(' expression ')' statement ('else' statement)?                          # if
  | 'for' '(' IDENTIFIER 'in' expression (':' expression)? ')' statement           # for
  | 'while' '(' expression ')' statement                                           # while
  | 'profile' '(' STRING ')' body                                                  # profile
  | word=('break' | 'continue') ';'                                                # jump
  | 'return' expression? ';'                                                       # return
  | expression (op=('=' | ARROW | COMPOUND) expression | '~' distribution)? ';'    # simple
  | ';'                                                                            # empty
  ;

sizedType
  : ('array' arraySizes=sizes)?
    (TYPE bounds? typeSizes=sizes? | 'tuple' '(' sizedType ',' (sizedType (',' sizedType)*)? ')')
  ;
declarator : IDENTIFIER sizes? (op=('=' | ARROW) expression)?;
sizes : '[' expression (',' expression)* ']';
bounds : LESS bound (',' bound)? '>';
bound : IDENTIFIER '=' term;
distribution : IDENTIFIER '(' list? ')' truncation?;
truncation : IDENTIFIER '[' lower=expression? ',' upper=expression? ']';

expression
  : term                                                         # plain
  | expression op=(LESS | '<=' | '>' | '>=') expression          # relation
  | expression op=('==' | '!=') expression                       # relation
  | expression op='&&' expression                                # relation
  | expression op='||' expression                                # relation
  | <assoc=right> expression '?' expression ':' expression       # conditional
  ;

// Apart from `expression`, so that the '>' which closes a bound is never read as a comparison.
term
  : term '[' index (',' index)* ']'                              # indexed
  | term '\''                                                    # transposed
  | term DOT_DIGITS                                              # projected
  | <assoc=right> term op=('^' | '.^') term                      # binary
  | op=('!' | MINUS | '+') term                                  # unary
  | term op=('\\' | '%/%') term                                  # binary
  | term op=('*' | '/' | '%' | '.*' | './') term                 # binary
  | term op=('+' | MINUS) term                                   # binary
  | IDENTIFIER (open='(' (first=expression (bar='|' list? | ',' list)?)? ')')? # named
  | value=(INTEGER | DOT_DIGITS | REAL | STRING)                 # literal
  | '(' expression (comma=',' list?)? ')'                        # parenthesised
  | '{' list '}'                                                 # arrayLiteral
  | '[' list? ']'                                                # rowLiteral
  ;

index : lower=expression? (colon=':' upper=expression?)?;
list : expression (',' expression)*;

TYPE
  : 'int' | 'real' | 'vector' | 'row_vector' | 'matrix' | 'ordered' | 'positive_ordered' | 'simplex'
  | 'unit_vector' | 'sum_to_zero_vector' | 'cholesky_factor_corr' | 'cholesky_factor_cov' | 'corr_matrix'
  | 'cov_matrix' | 'row_stochastic_matrix' | 'column_stochastic_matrix' | 'sum_to_zero_matrix'
  ;
UNSUPPORTED : 'complex' ('_vector' | '_row_vector' | '_matrix')? | (INTEGER | REAL) 'i';

SEMICOLON : ';';
ARROW : '<-';
LESS : '<';
MINUS : '-';
COMPOUND : '+=' | '-=' | '*=' | '/=' | '.*=' | './=';

IDENTIFIER : [a-zA-Z] [a-zA-Z0-9_]*;
INTEGER : DIGITS;
DOT_DIGITS : '.' [0-9]+;
REAL : (DIGITS '.' DIGITS? | '.' DIGITS) EXPONENT? | DIGITS EXPONENT;
STRING : '"' ~["\r\n]* '"';
fragment DIGITS : [0-9]+ ('_' [0-9]+)*;
fragment EXPONENT : [eE] [+-]? DIGITS;

SPACE : [ \t\r\n\f]+ -> skip;
COMMENT : ('//' ~[\r\n]* | '/*' .*? '*/') -> skip;
HASH_COMMENT : '#' ~[\r\n]*;
OPEN_COMMENT : '/*';
STRAY : .;
